package remote

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"maps"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	reflection "google.golang.org/grpc/reflection/grpc_reflection_v1"
	alpha "google.golang.org/grpc/reflection/grpc_reflection_v1alpha"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
)

// A reflector is gRPC's reflection service, by which grpcurl and the like learn of the
// others. The one that comes with gRPC rebuilds descriptors with a package that takes a
// millisecond to start in every run of a program. This one hands out those that the
// generated code holds.
type reflector struct{ server *grpc.Server }

func registerReflection(server *grpc.Server) {
	reflection.RegisterServerReflectionServer(server, reflector{server})
	// The older version differs only in its name.
	older := reflection.ServerReflection_ServiceDesc
	older.ServiceName, older.Metadata = alpha.ServerReflection_ServiceDesc.ServiceName, alpha.ServerReflection_ServiceDesc.Metadata
	server.RegisterService(&older, reflector{server})
}

func (r reflector) ServerReflectionInfo(call reflection.ServerReflection_ServerReflectionInfoServer) error {
	for {
		request, err := call.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		response := &reflection.ServerReflectionResponse{ValidHost: request.GetHost(), OriginalRequest: request}
		if err := r.answer(response, request); err != nil {
			response.MessageResponse = &reflection.ServerReflectionResponse_ErrorResponse{
				ErrorResponse: &reflection.ErrorResponse{ErrorCode: int32(codes.NotFound), ErrorMessage: err.Error()},
			}
		}
		if err := call.Send(response); err != nil {
			return err
		}
	}
}

func (r reflector) answer(response *reflection.ServerReflectionResponse, request *reflection.ServerReflectionRequest) (err error) {
	var subject protoreflect.Descriptor
	switch question := request.GetMessageRequest().(type) {
	case *reflection.ServerReflectionRequest_ListServices:
		list := new(reflection.ListServiceResponse)
		for _, name := range slices.Sorted(maps.Keys(r.server.GetServiceInfo())) {
			list.Service = append(list.Service, &reflection.ServiceResponse{Name: name})
		}
		response.MessageResponse = &reflection.ServerReflectionResponse_ListServicesResponse{ListServicesResponse: list}
		return nil
	case *reflection.ServerReflectionRequest_AllExtensionNumbersOfType:
		response.MessageResponse = &reflection.ServerReflectionResponse_AllExtensionNumbersResponse{ // no message here has any
			AllExtensionNumbersResponse: &reflection.ExtensionNumberResponse{BaseTypeName: question.AllExtensionNumbersOfType},
		}
		_, err = protoregistry.GlobalTypes.FindMessageByName(protoreflect.FullName(question.AllExtensionNumbersOfType))
		return err
	case *reflection.ServerReflectionRequest_FileByFilename:
		subject, err = protoregistry.GlobalFiles.FindFileByPath(question.FileByFilename)
	case *reflection.ServerReflectionRequest_FileContainingSymbol:
		subject, err = protoregistry.GlobalFiles.FindDescriptorByName(protoreflect.FullName(question.FileContainingSymbol))
	default:
		err = protoregistry.NotFound
	}
	if err != nil {
		return err
	}
	descriptor, err := serialised(subject.ParentFile())
	response.MessageResponse = &reflection.ServerReflectionResponse_FileDescriptorResponse{
		FileDescriptorResponse: &reflection.FileDescriptorResponse{FileDescriptorProto: [][]byte{descriptor}},
	}
	return err
}

// serialised returns a file's descriptor, which each message that was generated from it carries.
func serialised(file protoreflect.FileDescriptor) ([]byte, error) {
	if file.Messages().Len() == 0 {
		return nil, protoregistry.NotFound
	}
	kind, err := protoregistry.GlobalTypes.FindMessageByName(file.Messages().Get(0).FullName())
	if err != nil {
		return nil, err
	}
	message, ok := kind.Zero().Interface().(interface{ Descriptor() ([]byte, []int) })
	if !ok {
		return nil, protoregistry.NotFound
	}
	compressed, _ := message.Descriptor()
	descriptor, err := gzip.NewReader(bytes.NewReader(compressed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(descriptor)
}
